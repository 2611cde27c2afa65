# Sourced by the other tools: installs missing packages and builds. Writes to standard error only.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The Debian packages that a purpose needs.
packages_for() {
    case $1 in
    build)
        echo gcc libc6-dev meson ninja-build pkg-config libopenblas-openmp-dev libarpack2-dev \
            liblapacke-dev libpng-dev libtiff-dev libjpeg-dev \
            libstb-dev libnlopt-dev gnuplot-nox
        ;;
    test) echo libcmocka-dev libsuitesparse-dev locales ;;
    mpi) echo libopenmpi-dev openmpi-bin libparpack2-dev ;;
    python) echo python3-numpy python3-scipy python3-pandas python3-pil python3-pytest \
        python3-sympy ;;
    install) echo git g++ python3-mesonpy python3-pip python3-venv patchelf ;;
    # The last release, which the benchmark can build, needs muParser.
    bench) echo python3-scipy python3-slepc4py-real time git libmuparser-dev g++ ;;
    palabos) echo g++ libplb-dev libeigen3-dev libtinyxml-dev ;;
    fuzz) echo clang libclang-rt-dev libomp-dev ;;
    lint) echo clang-format clang-tidy libomp-dev shellcheck flake8 mypy ;;
    esac
}

# What tools/test needs, beyond the build.
# shellcheck disable=SC2034 # The tools read it.
test_purposes=(test mpi python)

# Prints "NAME PATH" for each of the system's choices of a BLAS or a LAPACK.
blas_choices() {
    update-alternatives --get-selections | awk '$1 ~ /^lib(open)?(blas|lapack)\./ { print $1, $3 }'
}

# restore_blas CHOICES: Debian makes a new OpenBLAS the default of every program on the system.
# lbeig links OpenBLAS by name, so the earlier choices can be put back.
restore_blas() {
    local name path
    while read -r name path; do
        if [[ -e $path ]] && ! grep -qxF "$name $path" <<<"$(blas_choices)"; then
            echo "Keeping $path as the system's default"
            as_root update-alternatives --quiet --set "$name" "$path"
        fi
    done <<<"$1"
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        sudo "$@"
    fi
}

# Installs those of the named packages that are missing.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        return 0 # Not Debian: Meson will name whatever is missing.
    fi
    local present package choices status=0 missing=()
    # What a package provides counts too, so that gnuplot-qt is not replaced by gnuplot-nox.
    present=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides} \n' |
        grep '^installed' | tr ',\n' '  ')
    for package in "$@"; do
        if [[ $present != *" $package "* ]]; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} == 0)); then
        return 0
    fi
    echo "Installing with apt-get, as root: ${missing[*]}"
    choices=$(blas_choices)
    as_root apt-get update -qq || echo "apt-get update failed; using the lists at hand"
    if ! as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"; then
        echo "Could not install the packages. As root, run: apt-get install ${missing[*]}"
        status=1
    fi
    restore_blas "$choices"
    return "$status"
} >&2 </dev/null

# install_for PURPOSE...
install_for() {
    local purpose more packages=()
    for purpose in "$@"; do
        read -ra more <<<"$(packages_for "$purpose")"
        packages+=("${more[@]}")
    done
    exclusively install_packages "${packages[@]}"
}

# Runs a command, and shows what it printed only if it fails.
quietly() {
    local output
    if ! output=$("$@" 2>&1 </dev/null); then
        echo "$output" >&2
        return 1
    fi
}

# Runs a command alone in this checkout, so that tools started together do not build over each other.
exclusively() {
    if command -v flock >/dev/null; then
        (flock 9 && "$@") 9<"$root/tools/setup.sh"
    else
        "$@"
    fi
}

# configure FOLDER [MESON OPTION...]
configure() {
    exclusively set_up "$@"
}

# forget_set_up FOLDER: Meson keeps the outcome of every check of the compiler, even after the
# package that it lacked has been installed. Its own remedy, --wipe, would empty the whole folder.
forget_set_up() {
    rm -f "$root/$1/build.ninja" "$root/$1/meson-private/coredata.dat"
}

# A tool that gives options sets the folder up afresh. What is compiled stays, if its flags do.
set_up() {
    local folder=$root/$1
    if [[ ! -d $folder ]]; then
        echo "Building in $folder" >&2
    fi
    if (($# > 1)) || [[ ! -f $folder/build.ninja ]]; then
        forget_set_up "$1"
        quietly meson setup "$folder" "$root" "${@:2}"
    fi
}

# compile FOLDER [TARGET...]
compile() {
    exclusively quietly ninja -j "$(getconf _NPROCESSORS_ONLN)" -C "$root/$1" "${@:2}"
}
