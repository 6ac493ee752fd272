#!/bin/sh
# submit.sh SCHEDULER COMMAND ARGUMENT... SCRIPT: submits a job, and prints only its id.
# A reply with no id is an error, since Snakemake would else wait for ever.
#
# After a lost login, the same job of the same study may still be in the queue. Its id is then
# printed again, so that the run takes it up.

scheduler=$1
shift
for script; do :; done

# The script names the job's outputs among its properties.
outputs=$(sed -n 's/^# properties = .*"output": \(\[[^]]*\]\).*/\1/p' "$script")
notes=.snakemake/mmdcop/submitted
note=$notes/$(printf '%s\n' "$MMDCOP_STUDY" "$outputs" | cksum | tr ' ' -)
if [ -n "$outputs" ] && [ -s "$note" ]; then
  state=$(sh "$(dirname "$0")/status.sh" "$scheduler" "$(cat "$note")")
  [ "$state" = running ] && exec cat "$note"
fi

if [ "$scheduler" = lsf ]; then
  # bsub reads the script, which is the last argument, from its standard input.
  left=$#
  for argument; do
    shift
    left=$((left - 1))
    if [ "$left" -gt 0 ]; then set -- "$@" "$argument"; fi
  done
  reply=$("$@" <"$script") || exit
  id=$(printf '%s\n' "$reply" | sed -n 's/^Job <\([0-9][0-9]*\)>.*/\1/p' | head -n 1)
else
  # PBS may add ".server" to the number, and Slurm ";cluster".
  reply=$("$@") || exit
  id=$(printf '%s\n' "$reply" | sed -n 's/^\([0-9][0-9]*\(\.[^ ;]*\)\{0,1\}\)\(;.*\)\{0,1\}$/\1/p' | tail -n 1)
fi

if [ -z "$id" ]; then
  echo "$1 gave no job id: $reply" >&2
  exit 1
fi
mkdir -p "$notes" && echo "$id" >"$note"
echo "$id"
