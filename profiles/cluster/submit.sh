#!/bin/sh
# submit.sh COMMAND ARGUMENT... SCRIPT: submits with bsub or sbatch, and prints only the job's id.
# A reply with no id is an error, since Snakemake would else wait for ever.

if [ "$1" = bsub ]; then
  # bsub reads the script, which is the last argument, from its standard input.
  left=$#
  for argument; do
    shift
    left=$((left - 1))
    if [ "$left" -gt 0 ]; then set -- "$@" "$argument"; else script=$argument; fi
  done
  reply=$("$@" <"$script") || exit
  id=$(printf '%s\n' "$reply" | sed -n 's/^Job <\([0-9][0-9]*\)>.*/\1/p' | head -n 1)
else
  reply=$("$@") || exit
  id=$(printf '%s\n' "$reply" | sed -n 's/^\([0-9][0-9]*\)\(;.*\)\{0,1\}$/\1/p' | tail -n 1)
fi

if [ -z "$id" ]; then
  echo "$1 gave no job id: $reply" >&2
  exit 1
fi
echo "$id"
