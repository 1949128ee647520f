#!/usr/bin/env bash
# agppa in pipes: a model on stdin, a solution on stdout, and the outcome in the exit code.
set -euo pipefail
cd "$(dirname "$0")"

echo "The ingredients in use, largest first:"
gzip -c feed_blend.mps | agppa solve - --quiet --tol 1e-8 |
    awk -F'\t' '$2 > 0.005 { printf "%6.2f kg  %s\n", $2, $1 }' | sort -rn

echo "The bakery's plan, verified without a file between:"
agppa solve bakery.mps --quiet --format json | agppa check bakery.mps - | grep verdict

code=0
agppa solve short_staffed.mps --quiet > /dev/null || code=$?
case $code in
    0) echo "The rota works." ;;
    4) echo "The rota cannot be filled." ;;
    *) exit $code ;;
esac
