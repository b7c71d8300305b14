"""A store in an SQLite file. The default one is `mlflow.db` and `artifacts/` in `results_dir`."""

from pathlib import Path

from filelock import FileLock

from twostep.harness.tracking.schema import bring_up_to_date, connection_to


def database_path(results_dir: Path) -> Path:
    """Where the default database is, or will be."""
    return results_dir / "mlflow.db"


def artifact_root(results_dir: Path) -> str:
    """The URI below which runs keep their artifacts."""
    return (results_dir / "artifacts").as_uri()


def prepare_database(results_dir: Path, named: Path | None = None) -> Path:
    """A database that is ready for use, however many processes ask at once.

    Args:
        named: the file that `tracking_uri` names, in place of the default one.
    """
    database = named or database_path(results_dir)
    database.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(database.with_name(f".{database.name}.lock")):
        is_new = not database.exists()
        bring_up_to_date(database)
        if is_new or not named:
            _follow_move(database, artifact_root(results_dir))
    return database


def _follow_move(database: Path, new: str) -> None:
    """MLflow stores absolute paths, which a moved or copied database must not keep."""
    with connection_to(database) as connection, connection:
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
