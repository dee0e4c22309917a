"""Three real OpenSearch nodes, three shards and a replica. Nodes are killed in indexing and in a search.

python -m benchmarks.engine_failures
"""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import stdq
from stdq.store.engine.connection import Connection
from tests.store.engine.fixtures import client
from tests.store.engine.nodes import Node, free_port
from training.tasks import CORPORA, EARNINGS

RECORDINGS, TERMS = 4, 200


class Cluster:
    """stdq talks to the first node, which stays. Any node can be the cluster manager."""

    def __init__(self, stack):
        self.stack, self.nodes, self.ports = stack, {}, [free_port() for _ in range(4)]
        for number in range(3):
            self.start(number)
        self.url = self.nodes["n0"].wait(seconds=600).url
        self.plain = stack.enter_context(client(self.url))
        self.wait_until_whole()

    def start(self, number):
        settings = {
            "node.name": f"n{number}",
            "transport.port": self.ports[number],
            "discovery.type": "zen",
            "discovery.seed_hosts": ",".join(f"127.0.0.1:{port}" for port in self.ports),
            "cluster.initial_cluster_manager_nodes": "n0,n1,n2",
        }
        self.nodes[f"n{number}"] = self.stack.enter_context(Node(settings=settings))

    def wait_until_whole(self):
        query = "wait_for_nodes=3&wait_for_status=green&wait_for_no_relocating_shards=true&timeout=300s"
        self.plain.transport.perform_request("GET", f"/_cluster/health?{query}", timeout=330)

    def kill_a_holder(self, index):
        """Kill a node with shards of the index, and the cluster manager if that is one."""
        manager = self.plain.cat.cluster_manager(format="json")[0]["node"]
        holders = {shard["node"] for shard in self.plain.cat.shards(index=index, format="json")} - {
            "n0",
            None,
        }
        name = manager if manager in holders else min(holders)
        self.nodes[name].stop()
        self.killed = "the cluster manager" if name == manager else "a node"


def killing(patch, cluster, word, index):
    """Kill a node just before the second request that has this word in its path."""
    send, matching = Connection._send, []

    def sending(connection, method, path, *arguments):
        if word in path:
            matching.append(path)
            if len(matching) == 2:
                cluster.kill_a_holder(index)
        return send(connection, method, path, *arguments)

    patch.setattr(Connection, "_send", sending)


def main():
    transcripts = stdq.read(CORPORA / "earnings" / "rev-kaldi.ctm.gz")[:RECORDINGS]
    terms = [term.text for term in EARNINGS[0].terms][-TERMS:]

    def hits(archive):
        return list(archive.search_all(terms, all=True))

    with ExitStack() as stack:
        file = stack.enter_context(
            stdq.open(Path(stack.enter_context(tempfile.TemporaryDirectory()), "a.stdq"))
        )
        file.add(transcripts)
        expected = hits(file)
        cluster = Cluster(stack)
        safe = stack.enter_context(stdq.open(f"{cluster.url}/safe", shards=3, replicas=1))
        safe.add(transcripts[0])
        cluster.wait_until_whole()
        print("| Event | Outcome |\n|---|---|")

        with pytest.MonkeyPatch.context() as patch:
            killing(patch, cluster, "hypotheses/_bulk", "safe-hypotheses")
            safe.add(transcripts)
        assert hits(safe) == expected
        assert cluster.plain.count(index="safe-hypotheses")["count"] == file.info()["hypotheses"]
        same = f"the file's {sum(map(len, expected)):,} hits for {len(terms)} terms"
        print(
            f"| Kill {cluster.killed} during indexing | It finishes, with no duplicates and {same} |",
            flush=True,
        )

        cluster.start(3)
        cluster.wait_until_whole()
        bare = stack.enter_context(stdq.open(f"{cluster.url}/bare", shards=3, replicas=0, hypotheses=False))
        bare.add(transcripts)
        with pytest.MonkeyPatch.context() as patch:
            killing(patch, cluster, "_msearch", "bare-passages")
            assert hits(safe) == expected
        print(f"| Kill {cluster.killed} during a search | It finds {same} |", flush=True)

        start = time.monotonic()
        with pytest.raises(stdq.StdqError, match="a shard is missing") as error:
            hits(bare)
        waited = time.monotonic() - start
        print(f"| Search an archive that had no replica | After {waited:.0f} s: {error.value} |")


if __name__ == "__main__":
    main()
