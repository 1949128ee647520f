#!/usr/bin/env bash
# Solve models one after another. Run again, it skips the finished ones and resumes the others.
#
#   AGPPA_TIME_LIMIT=600 examples/cluster/loop.sh results models/*.mps
#
# The models' base names must differ. agppa batch does the same without that limit, and in parallel.
set -u
out=$1
shift
mkdir -p "$out"
unsolved=0

for model in "$@"; do
    name=$out/$(basename "$model")
    [[ -e $name.done ]] && continue
    agppa solve "$model" --checkpoint "$name.checkpoint" -o "$name.json" 2>>"$name.log"
    code=$?
    case $code in
        0) echo "$model: optimal" ;;
        3) echo "$model: unfinished" ;;
        4) echo "$model: infeasible" ;;
        5) echo "$model: unbounded" ;;
        *) echo "$model: exit code $code, see $name.log" ;;
    esac
    ((code > 128)) && exit "$code"
    if [[ $code == [045] ]]; then touch "$name.done"; else unsolved=1; fi
done
exit "$unsolved"
