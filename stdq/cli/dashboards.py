from contextlib import closing
from typing import Annotated

from typer import Argument

from stdq.errors import UsageError


def dashboards(
    location: Annotated[str, Argument(metavar="ARCHIVE_URL", help="An archive on an engine.")],
    url: Annotated[str, Argument(metavar="DASHBOARDS_URL", help="Its Kibana or OpenSearch Dashboards.")],
) -> None:
    """Install a dashboard for an archive on an engine.

    It shows the hypotheses, their posteriors, and the hits that `stdq search --save` has kept.

    \b
    Example:
      stdq dashboards http://localhost:9200/talks http://localhost:5601
    """
    if "://" not in location:
        raise UsageError("A dashboard needs an archive on an engine. `stdq copy` moves a file to one.")

    from stdq.store.engine.dashboards import install
    from stdq.store.engine.store import EngineStore

    with closing(EngineStore(location)) as store:
        print(install(store, url))
