"""Runs stdq in forks of a Python that has started already, since a start takes most of a command's time.

Each command is still a process of its own, with its own streams, folder, variables and exit status.
This file is both sides: `warm.py SOCKET` is the server, and `warm.py SOCKET stdq ARGUMENTS` a command.
"""

import atexit
import marshal
import os
import socket
import sys

STREAMS = 0, 1, 2


def ask(address, arguments):
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as server:
        server.connect(address)
        socket.send_fds(server, [marshal.dumps((arguments, os.getcwd(), dict(os.environ)))], STREAMS)
        return server.recv(1)[0]


def warm_up():
    import gc
    import pkgutil
    import tempfile
    from contextlib import redirect_stdout
    from importlib import import_module

    import stdq
    from stdq.cli.app import app

    for package in "archive", "cli", "ingest", "output", "query", "store":
        for module in pkgutil.walk_packages(import_module(f"stdq.{package}").__path__, f"stdq.{package}."):
            import_module(module.name)
    for name in "openpyxl", "opensearchpy":
        import_module(name)
    with redirect_stdout(None):
        app(["--version"], standalone_mode=False)  # Typer imports much at its first use
    for language in "en", "de":  # their word lists and pronouncers stay loaded
        with (
            tempfile.TemporaryDirectory() as folder,
            stdq.open(f"{folder}/a.stdq", language=language) as archive,
        ):
            archive.add(stdq.Transcript("talk", [stdq.Network([[stdq.Hypothesis("Weddle", 1, 0, 1)]])]))
            archive.search("Weddell Sea")
    tempfile.tempdir = None  # so that each command's TMPDIR counts
    gc.freeze()


def serve(address):
    """Until standard input closes, as it does however the tests end."""
    import select
    import signal

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # nobody waits for the forks
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(address)
        listener.listen()
        print("ready", flush=True)
        while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
            with listener.accept()[0] as client:
                if not os.fork():
                    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                    client.send(bytes([answer(client)]))
                    os._exit(0)  # a plain exit would first copy every page of the server


def answer(client):
    """The exit status of the client's command."""
    from stdq.cli.app import main

    request, streams, *_ = socket.recv_fds(client, 1 << 20, len(STREAMS))
    sys.argv, folder, variables = marshal.loads(request)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    for stream, number in zip(streams, STREAMS):
        os.dup2(stream, number)
    try:
        main()
    except SystemExit as end:
        return end.code or 0
    finally:
        atexit._run_exitfuncs()
        sys.stdout.flush()
    return 0


if __name__ == "__main__":
    if sys.argv[2:]:
        sys.exit(ask(sys.argv[1], sys.argv[2:]))
    warm_up()
    serve(sys.argv[1])
