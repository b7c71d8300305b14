"""The default store: `mlflow.db` and `artifacts/` below `results_dir`."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from filelock import FileLock

_DATABASE = "mlflow.db"
_BUSY_S = 60  # how long to wait for another sweep that is writing to the database


def database_path(results_dir: Path) -> Path:
    """Where the database is, or will be."""
    return results_dir / _DATABASE


def artifact_root(results_dir: Path) -> str:
    """The URI below which runs keep their artifacts."""
    return (results_dir / "artifacts").as_uri()


def prepare_database(results_dir: Path) -> str:
    """The URI of a database that is ready for use, however many processes ask at once."""
    database = database_path(results_dir)
    with FileLock(results_dir / f".{_DATABASE}.lock"):
        if not database.exists():
            _create(database)
        _follow_move(database)
    return _uri(database)


def _create(database: Path) -> None:
    """Aside, and then renamed: MLflow cannot open a database whose migrations were cut short."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    aside = database.with_name(f".{_DATABASE}.new")
    shutil.rmtree(aside, ignore_errors=True)
    aside.mkdir()
    try:
        SqlAlchemyStore(_uri(aside / _DATABASE), artifact_root(database.parent)).engine.dispose()
        (aside / _DATABASE).replace(database)
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _follow_move(database: Path) -> None:
    """MLflow stores absolute paths, which a moved or copied `results_dir` must not keep."""
    new = artifact_root(database.parent)
    with closing(sqlite3.connect(database, timeout=_BUSY_S)) as connection, connection:
        # The default experiment, number 0, tells where the artifacts were when last opened.
        query = "SELECT artifact_location FROM experiments WHERE experiment_id = 0"
        row = connection.execute(query).fetchone()
        old = row[0].removesuffix("/0") if row else new
        if old == new or not old.endswith("/artifacts"):
            return
        for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
            connection.execute(
                f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                f"WHERE substr({column}, 1, length(:old)) = :old",
                {"old": old, "new": new},
            )


def _uri(database: Path) -> str:
    from sqlalchemy.engine import URL

    # Whether % and # need escaping depends on SQLAlchemy's version, so it is left to SQLAlchemy.
    return URL.create("sqlite", database=str(database)).render_as_string()
