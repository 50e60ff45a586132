#!/bin/sh
# Regenerate the nine tables of Gan, Lee and Kass, Nucl. Instrum. Meth. A 412 (1998) 475.
# Where a row of the paper holds for any count, the CSV file has 0.
#
# Usage: examples/paper_tables.sh [FOLDER [tex|csv|md]]
set -eu
counts=$(dirname "$0")/paper
folder=${1:-results/paper}
format=${2:-tex}

for n in 1 2 3 4 5 6 7 8 9; do
    case $n in
        4 | 5) options="--cl 0.9 --cl 0.95 --method lambda0 --method lambda --method lambdaG" ;;
        9) options="--cl 0.9" ;;
        *) options="--cl 0.9 --cl 0.95" ;;
    esac
    echo "Table $n"
    # shellcheck disable=SC2086
    hepulim table "$counts/table$n.csv" $options -o "$folder/table$n.$format"
done
