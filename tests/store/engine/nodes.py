"""Real nodes without Docker, from Maven or conda-forge. They listen on loopback, and keep no data.

python -m tests.store.engine.nodes [opensearch2|opensearch3|opensearch-conda|elasticsearch8]
"""

import argparse
import http.client
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

HERE = Path(__file__).parent
CACHE = HERE.parents[2] / ".cache" / "engines"
MEMORY = Path("/dev/shm")
VERSIONS = {"opensearch2": "2.19.6", "opensearch3": "3.9.0", "elasticsearch8": "8.19.3"}
VERSIONS |= {"opensearch-conda": "3.5", "opensearch-secured": "2.19.4"}
FROM_JARS = "opensearch2", "opensearch3"  # the others are distributions, with a start script
ARTIFACTS = {
    "elasticsearch8": ["org.elasticsearch.distribution.integ-test-zip:elasticsearch:{}:zip"],
    "opensearch-secured": [
        "org.opensearch.distribution.integ-test-zip:opensearch:{}:zip",
        "org.opensearch.plugin:opensearch-security:{}.0:zip",
        "org.opensearch.plugin:analysis-common:{}:jar",
    ],
}
ANALYSIS_MODULE = """name=analysis-common
description=The stock analyzers
version={0}
opensearch.version={0}
java.version=11
classname=org.opensearch.analysis.common.CommonAnalysisPlugin
"""
DEFAULT = "opensearch2"
OPENSEARCH_JARS = [
    "org.opensearch:opensearch:{}",
    "org.opensearch:opensearch-plugin-classloader:{}",
    "org.opensearch.plugin:transport-netty4-client:{}",
    "org.opensearch.plugin:analysis-common:{}",
    "org.apache.logging.log4j:log4j-core:2.25.4",
]
QUICK = ("-Xms1g", "-Xmx1g", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")  # starts soon, for tests
STEADY = ("-Xms2g", "-Xmx2g", "-XX:+UseG1GC")  # runs fast, for real work and benchmarks


class Unavailable(Exception):
    """This machine lacks what the node needs, and the message names it."""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def java_home(least):
    """The oldest JDK that is new enough."""
    homes = [Path(os.environ["JAVA_HOME"])] if os.environ.get("JAVA_HOME") else []
    homes += [Path(found).resolve().parent.parent] if (found := shutil.which("java")) else []
    homes += [*Path("/usr/lib/jvm").glob("*"), *Path("/Library/Java/JavaVirtualMachines").glob("*/*/Home")]
    fitting = []
    for home in homes:
        if (home / "release").exists() and (home / "bin" / "javac").exists():
            version = re.search(r'JAVA_VERSION="(\d+)', (home / "release").read_text())
            if version and int(version[1]) >= least:
                fitting.append((int(version[1]), home))
    if not fitting:
        raise Unavailable(f"a JDK, version {least} or later")
    return min(fitting)[1]


def downloaded(product):
    """The folder with the product's jars or zips, or its conda environment."""
    version = VERSIONS[product]
    folder = CACHE / f"{product}-{version}"
    if folder.exists():
        return folder
    if not shutil.which(tool := "micromamba" if product == "opensearch-conda" else "mvn"):
        raise Unavailable(f"{tool} on PATH")
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as work:
        maven = ["mvn", "-q", "-B", f"-DoutputDirectory={work}/lib"]
        if product in FROM_JARS:
            commands = [[*maven, "dependency:copy-dependencies"]]
            Path(work, "pom.xml").write_text(_pom(version))
        elif product in ARTIFACTS:
            artifacts = (artifact.format(version) for artifact in ARTIFACTS[product])
            commands = [[*maven, "dependency:copy", f"-Dartifact={artifact}"] for artifact in artifacts]
        else:
            commands = [[tool, "create", "-qy", "-p", folder, "-c", "conda-forge", f"opensearch={version}"]]
        for command in commands:
            done = subprocess.run(command, cwd=work, capture_output=True, text=True)
            if done.returncode:
                raise Unavailable(f"{product}, but {tool} said: {(done.stdout + done.stderr)[:1000]}")
        with suppress(OSError):  # another test process was quicker
            Path(work, "lib").rename(folder)
    return folder


def _pom(release):
    def names(jar):
        group, artifact, version = jar.format(release).split(":")
        return f"<groupId>{group}</groupId><artifactId>{artifact}</artifactId><version>{version}</version>"

    dependencies = "".join(f"<dependency>{names(jar)}</dependency>" for jar in OPENSEARCH_JARS)
    return (
        f"<project><modelVersion>4.0.0</modelVersion>{names('stdq:node:0')}"
        f"<dependencies>{dependencies}</dependencies></project>"
    )


def _from_jars(product, home, settings, flags):
    java = java_home(21 if product == "opensearch3" else 17) / "bin" / "java"
    pairs = [f"{name}={value}" for name, value in {"path.home": home, **settings}.items()]
    return [java, *flags, "-cp", downloaded(product) / "*", HERE / "OpenSearchNode.java", *pairs], {}


def _unpacked(product, home):
    """A distribution's own folder inside `home`, and the Java that runs it."""
    folder = downloaded(product)
    if product == "opensearch-conda":  # copied, since whoever runs it may not be let into the cache
        [config] = folder.glob("**/config/opensearch.yml")
        java = shutil.copytree(folder / "lib", home / "lib", symlinks=True) / "jvm"
        return shutil.copytree(config.parents[1], home / "opensearch"), java
    shutil.unpack_archive(min(folder.glob("*.zip")), home)
    [root] = home.iterdir()
    if product == "opensearch-secured":
        shutil.unpack_archive(max(folder.glob("*.zip")), plugin := root / "plugins" / "opensearch-security")
        shutil.move(plugin / "config", root / "config" / "opensearch-security")
        (module := root / "modules" / "analysis-common").mkdir()
        shutil.copy(next(folder.glob("*.jar")), module)
        (module / "plugin-descriptor.properties").write_text(ANALYSIS_MODULE.format(VERSIONS[product]))
    return root, java_home(17)


def _distribution(product, home, settings, flags, config, password):
    root, java = _unpacked(product, home)
    (root / "tmp").mkdir()
    if product == "opensearch-conda":  # it needs its own options, and chooses the collector
        flags = [flag for flag in flags if "GC" not in flag]
        flags = [(root / "config" / "jvm.options").read_text(), *flags]
    (root / "config" / "jvm.options").write_text("\n".join([*flags, f"-Djava.io.tmpdir={root}/tmp"]))
    if config:
        shutil.copytree(config, root / "config", dirs_exist_ok=True)
    for script in (root / "bin").iterdir():
        script.chmod(0o755)
    name, prefix = ("elasticsearch", "ES") if product == "elasticsearch8" else ("opensearch", "OPENSEARCH")
    variables = {f"{prefix}_JAVA_HOME": str(java), f"{prefix}_TMPDIR": f"{root}/tmp"}
    options = {"cwd": root, "env": {**os.environ, **variables}}
    if os.geteuid() == 0:  # neither runs as root
        import pwd  # which Windows lacks

        for path in [home, *home.rglob("*")]:
            os.lchown(path, pwd.getpwnam("nobody").pw_uid, -1)
        options["user"] = "nobody"
    if password:
        command = [root / "bin" / "elasticsearch-keystore", "add", "-x", "-f", "bootstrap.password"]
        subprocess.run(command, input=password, text=True, check=True, capture_output=True, **options)
    if name == "elasticsearch":
        settings = {"xpack.security.enabled": str(bool(password)).lower(), **settings}
    return [root / "bin" / name, *(f"-E{k}={v}" for k, v in settings.items())], options


class Node:
    """A starting node. The folder `config` is added to a distribution's; `password` is for `elastic`."""

    def __init__(self, product=DEFAULT, port=None, *, flags=QUICK, settings=None, config=None, password=None):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        # Tests make many small indices, which is quicker in memory. A distribution runs from its home.
        roomy = MEMORY.is_dir() and shutil.disk_usage(MEMORY).free > 4e9
        in_memory = roomy and flags == QUICK and product in FROM_JARS
        self._home = tempfile.TemporaryDirectory(prefix="stdq-node-", dir=MEMORY if in_memory else None)
        home = Path(self._home.name)
        settings = {
            "node.name": f"node-{self.port}",
            "network.host": "127.0.0.1",
            "http.port": self.port,
            "transport.port": free_port(),
            "discovery.type": "single-node",
            "cluster.routing.allocation.disk.threshold_enabled": "false",
            "indices.breaker.total.use_real_memory": "false",  # else uncollected garbage counts
            "gateway.write_dangling_indices_info": "false",  # only for rescuing a node's folder
            **(settings or {}),
        }
        if product in FROM_JARS:
            command, options = _from_jars(product, home, settings, flags)
        else:
            command, options = _distribution(product, home, settings, flags, config, password)
        self._log = home / "node.log"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True, **options
            )

    def wait(self, ready=None, seconds=180):
        deadline = time.monotonic() + seconds
        while self.process.poll() is None and time.monotonic() < deadline:
            if ready() if ready else answers(self.url):
                return self
            time.sleep(0.2)
        raise RuntimeError(f"The node did not start:\n{self._log.read_text()[-4000:]}")

    def stop(self):
        if self.process.returncode is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.communicate()
        shutil.rmtree(self._home.name, ignore_errors=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


def answers(url):
    try:
        with urllib.request.urlopen(f"{url}/_cluster/health?wait_for_status=yellow&timeout=1s", timeout=5):
            return True
    except (OSError, http.client.HTTPException):
        return False


def docker_runs():
    return shutil.which("docker") and subprocess.run(["docker", "info"], capture_output=True).returncode == 0


@contextmanager
def _container(product):
    from testcontainers.core.container import DockerContainer

    if product.startswith("opensearch"):
        container = DockerContainer(f"opensearchproject/opensearch:{VERSIONS[product]}")
        container.with_envs(DISABLE_SECURITY_PLUGIN="true", DISABLE_INSTALL_DEMO_CONFIG="true")
    else:
        container = DockerContainer(f"elasticsearch:{VERSIONS[product]}")
        container.with_env("xpack.security.enabled", "false").with_env("ES_JAVA_OPTS", "-Xms1g -Xmx1g")
    with container.with_env("discovery.type", "single-node").with_exposed_ports(9200):
        url = f"http://{container.get_container_host_ip()}:{container.get_exposed_port(9200)}"
        deadline = time.monotonic() + 180
        while not answers(url):
            if time.monotonic() > deadline:
                raise RuntimeError(f"The container did not start:\n{container.get_logs()}")
            time.sleep(0.5)
        yield url


@contextmanager
def some_node(flags=QUICK):
    """The URL of the node that STDQ_URL names, or else of a new one of the product that STDQ_ENGINE names."""
    product = os.environ.get("STDQ_ENGINE") or DEFAULT
    if url := os.environ.get("STDQ_URL"):
        yield url.rstrip("/")
    elif product != "opensearch-conda" and docker_runs():
        with _container(product) as url:
            yield url
    else:
        with Node(product, flags=flags) as node:
            yield node.wait().url


def main():
    parser = argparse.ArgumentParser(description="Run a real node in the foreground, until Ctrl-C.")
    parser.add_argument(
        "product", nargs="?", choices=VERSIONS, default=os.environ.get("STDQ_ENGINE") or DEFAULT
    )
    parser.add_argument("--port", type=int, default=9200)
    parser.add_argument(
        "--quick", action="store_true", help="a small heap and a quick start, as in the tests"
    )
    arguments = parser.parse_args()
    try:
        socket.create_server(("127.0.0.1", arguments.port)).close()
    except OSError as error:
        sys.exit(
            f"Port {arguments.port} is not free ({os.strerror(error.errno)}). Choose another with --port."
        )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with Node(arguments.product, arguments.port, flags=QUICK if arguments.quick else STEADY) as node:
            print(f"{arguments.product} is at {node.wait().url}. Ctrl-C ends it, with its data.", flush=True)
            sys.exit(node.process.wait())
    except Unavailable as error:
        sys.exit(f"This needs {error}.")
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
