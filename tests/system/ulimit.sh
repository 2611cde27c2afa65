#!/usr/bin/env bash
# Under any `ulimit -v` or `ulimit -d` the program gives the right answer or names the limit. It
# never hangs in OpenBLAS.
#   ulimit.sh PROGRAM
set -uo pipefail
program=$1
export OMP_NUM_THREADS=2 OPENBLAS_NUM_THREADS=2
count=0
failed=0

# The eigenvalues to eight digits, or the message.
outcome() {
    timeout -s KILL 20 "$program" "$@" --format csv 2>&1 | awk -F, '
        /^lbeig: / { print }
        column && NF >= column { printf "%.8f\n", $column }
        { for (i = 1; i <= NF; i++) if ($i == "z_re") column = i }'
}

# check refused|answered|either FLAG KILOBYTES ARGUMENT...
check() {
    local got status=0 result=wrong
    got=$(ulimit "$2" "$3" && outcome "${@:4}") || status=$?
    if [[ $status == 2 && $got == *'ulimit -v or -d'* ]]; then
        result=refused
    elif [[ $status == 0 && -n $got && $got == "$(outcome "${@:4}")" ]]; then
        result=answered
    fi
    count=$((count + 1))
    if [[ $result == "$1" || ($1 == either && $result != wrong) ]]; then
        echo "ok $count - $result under ulimit ${*:2}"
    else
        echo "not ok $count - ulimit ${*:2}: status $status, $got"
        failed=1
    fi
}

for flag in -v -d; do
    check refused "$flag" 150000 stokes --N 32
    check refused "$flag" 250000 stokes --N 32 --threads 1
    for threads in 1 2 16; do
        check either "$flag" 350000 stokes --N 32 --threads "$threads"
        check answered "$flag" 500000 stokes --N 32 --threads "$threads"
    done
    check answered "$flag" 500000 stokes --N 16,24 --collision regularised --threads 4
    check answered "$flag" 1200000 stability --domain bulk --ux 0.1 --threads 4
done
exit "$failed"
