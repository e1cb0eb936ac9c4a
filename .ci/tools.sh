# shellcheck shell=bash
# What the scripts here share. Sourcing it moves to the repository's root.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

export AWS_EC2_METADATA_DISABLED=true SAM_CLI_TELEMETRY=0
tools=$PWD/.ci/tools
target=${CARGO_TARGET_DIR:-$PWD/target}
export RESTAGE_BIN=${RESTAGE_BIN:-$target/debug/restage}
export RESTAGE_PYTHON=$tools/providers/bin/python RESTAGE_PHOTO_PYTHON=$tools/photo/bin/python
[[ $PATH == *"$tools/bin"* ]] || PATH=$PATH:$tools/bin
# Nothing is built twice on a CI machine, so there this only costs time.
[ -z "${CI-}" ] || export CARGO_INCREMENTAL=0
# Many tests wait on a timer or a child process, so one test to a core would leave the cores idle.
export RUST_TEST_THREADS=${RUST_TEST_THREADS:-$(($(nproc) + 3))}
export NEXTEST_TEST_THREADS=${NEXTEST_TEST_THREADS:-$RUST_TEST_THREADS}

# Each argument is a Debian package, or FILE:PACKAGES where the command or file has another name.
debian_packages() {
  local missing=() package
  for package; do
    command -v "${package%:*}" >/dev/null || [ -e "${package%:*}" ] || read -ra missing <<<"${missing[*]-} ${package#*:}"
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    echo "Install these first: sudo apt-get install ${missing[*]}" >&2
    return 1
  fi
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}" >/dev/null
}

conda_program() {
  command -v "$1" >/dev/null && return
  if ! command -v micromamba >/dev/null; then
    echo "Install $1, or micromamba, which this script then gets it with." >&2
    return 1
  fi
  micromamba create --quiet --yes --prefix "$tools/$1" --channel conda-forge "$1=$2"
  mkdir -p "$tools/bin"
  ln -sf "../$1/bin/$1" "$tools/bin"
}

# The suites' requirements pin different versions of the same packages, so each has an environment of its own.
python_env() {
  local wanted
  case $1 in
  sdk) wanted=sdk/requirements.txt ;;
  photo | backbone) wanted=tests/bench/$1/requirements.txt ;;
  *) wanted=tests/$1/requirements.txt ;;
  esac
  cmp --silent "$wanted" "$tools/$1/installed" && return
  python3 -m venv "$tools/$1"
  "$tools/$1/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$wanted"
  cp "$wanted" "$tools/$1/installed"
}

node_modules() {
  cmp --silent "$1/package-lock.json" "$1/node_modules/.installed" && return
  npm ci --prefix "$1" --no-audit --no-fund --ignore-scripts
  cp "$1/package-lock.json" "$1/node_modules/.installed"
}

# The backbone's weights, for the tests and trainers that read RESTAGE_MODELS. A second fetch only checks them.
backbone_weights() {
  .ci/check build
  export RESTAGE_MODELS=$tools/models
  "$RESTAGE_BIN" models fetch >/dev/null
}

# Always the whole workspace: one package alone has other features, and would build its dependencies again.
nextest() {
  conda_program cargo-nextest 0.9
  cargo nextest run --workspace "$@"
}

# Runs two lists of parts at once, since most parts leave a core idle. The second's output follows the first's.
side_by_side() {
  local log status=(0 0)
  log=$(mktemp)
  # A pipeline and not `&`, so that Ctrl-C stops both.
  # shellcheck disable=SC2086,SC2260
  .ci/check $2 >"$log" 2>&1 | .ci/check $1 || status=("${PIPESTATUS[@]}")
  cat "$log"
  rm "$log"
  ((status[1] == 0)) || echo "One of these failed, and the rest were not run: $1" >&2
  ((status[0] == 0)) || echo "One of these failed, and the rest were not run: $2" >&2
  ((status[0] + status[1] == 0))
}
