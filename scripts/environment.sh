# Sourced by the other scripts: makes .venv if it is missing or setup.cfg has changed.
# PYTHON names the interpreter to build it from, and DEAPSCHED_VENV another place for it.
root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
venv="${DEAPSCHED_VENV:-$root/.venv}"
if ! cmp -s "$root/setup.cfg" "$venv/installed-setup.cfg"; then
    python="${PYTHON:-python3}"
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "deapsched needs Python 3.11 or later. Set PYTHON to such an interpreter." >&2
        exit 2
    fi
    echo "Installing into $venv (once; CBC is a large download)..." >&2
    [ -x "$venv/bin/pip" ] || "$python" -m venv "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root[dev]"
    cp "$root/setup.cfg" "$venv/installed-setup.cfg"
fi
export PATH="$venv/bin:$PATH"
