# shellcheck shell=bash
# Times commands in turn, and prints the rows of a table. A "side" is a named command.

export LC_ALL=C
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# side NAME COMMAND...: its standard input is $scratch/NAME.input, which starts empty.
side() {
    printf '%s\0' "${@:2}" > "$scratch/$1.command"
    : > "$scratch/$1.input"
    : > "$scratch/$1.samples"
}

# measure SIDE...: runs each side $runs times. They take turns, so that a change in the load hits all alike.
measure() {
    local run name command TIMEFORMAT='%R %U %S'
    for ((run = 0; run < ${runs:?}; ++run)); do
        for name in "$@"; do
            mapfile -d '' command < "$scratch/$name.command"
            {
                time /usr/bin/time -f %M -o "$scratch/memory" "${command[@]}" \
                    < "$scratch/$name.input" > "$scratch/$name.output" 2> "$scratch/$name.log"
            } 2> "$scratch/times" || die "${command[*]} failed: $(tail -n 5 "$scratch/$name.log")"
            echo "$(< "$scratch/times") $(< "$scratch/memory")" >> "$scratch/$name.samples"
        done
    done
}

# median SIDE wall|cpu|memory: in seconds, or in MB.
median() {
    awk -v what="$2" '{ print what == "wall" ? $1 : what == "cpu" ? $2 + $3 : $4 * 1024 / 1e6 }' \
        "$scratch/$1.samples" | sort -g |
        awk '{ value[NR] = $1 } END { print (value[int((NR + 1) / 2)] + value[int(NR / 2) + 1]) / 2 }'
}

same_output() {
    cmp -s "$scratch/$1.output" "$scratch/$2.output" ||
        die "the results differ: $(cat "$scratch/$1.output" "$scratch/$2.output")"
}

# output_has TEXT SIDE...
output_has() {
    local name
    for name in "${@:2}"; do
        grep -qF "$1" "$scratch/$name.output" || die "no '$1' in: $(tail "$scratch/$name.output")"
    done
}

calculate() {
    awk "BEGIN { print ($1) }"
}

# verdict VALUE GOAL, where a goal is such as "<= 3".
verdict() {
    local goal=${2/<=/at most}
    echo "${goal/>=/at least} | $(calculate "$1 $2 ? \"met\" : \"MISSED\"")"
}

table_header() {
    echo "| Work | flashvp | Beside | Ratio | Goal | |"
    echo "|---|---|---|---|---|---|"
}

# row TITLE OURS THEIRS UNIT WHOSE GOAL: the goal is for the ratio.
row() {
    local ratio
    ratio=$(calculate "$2 / $3")
    printf '| %s | %.3g %s | %s: %.3g %s | %.3g | %s |\n' "$1" "$2" "$4" "$5" "$3" "$4" "$ratio" "$(verdict "$ratio" "$6")"
}

# single_row TITLE VALUE UNIT GOAL
single_row() {
    printf '| %s | %.3g %s | | | %s |\n' "$1" "$2" "$3" "$(verdict "$2" "$4")"
}
