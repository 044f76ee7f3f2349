# What `run` and `release` share. They need rustup's cargo and a Debian system, and install the rest.
set -euo pipefail
cd "$(dirname "$0")/.."
export INSTA_UPDATE=no
unset UPDATE_STDERR

# The status of a check that lacks what it needs.
readonly SKIPPED=77
skipped=()

check() {
    echo "== at $SECONDS s: $*"
    local status=0
    "$@" || status=$?
    if ((status == SKIPPED)); then
        skipped+=("$*")
    elif ((status != 0)); then
        echo "== failed: $*" >&2
        exit "$status"
    fi
}

finish() {
    if ((${#skipped[@]} == 0)); then
        echo "== every check passed, in $SECONDS s"
    else
        printf '== SKIPPED: %s\n' "${skipped[@]}"
        echo "== the other checks passed, in $SECONDS s"
    fi
}
