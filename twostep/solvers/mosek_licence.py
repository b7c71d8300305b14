"""Finding out, before any work is done, whether MOSEK can run."""

from twostep.errors import InputError


def require_mosek() -> None:
    """Raise an InputError that says what is missing, unless MOSEK is installed and licensed."""
    try:
        import mosek
    except ImportError:
        raise InputError(
            "solver=mosek needs the mosek extra and a licence; use solver=clarabel instead"
        ) from None
    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
    except mosek.Error as error:
        raise InputError(
            f"MOSEK has no valid licence ({error.errno}): put it at ~/mosek/mosek.lic "
            "or set MOSEKLM_LICENSE_FILE, or use solver=clarabel instead"
        ) from None
