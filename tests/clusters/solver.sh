# A solver for 8 spins whose state is its seed's low bits. Away from the coordinator it logs each
# trial, and obeys these files:
#   hold, hold-PLACE   wait, once the log has as many finished trials as the file says
#   fail, crash        on a job with `mode = "fragile"`, exit or kill the worker
place=${SLURM_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
place=${place:-$RIG_HOST}

is_held() {
    for file in hold "hold-$place"; do
        [ -e "$file" ] && [ "$(grep -c ^finished log)" -ge "$(cat "$file")" ] && return
    done 2>/dev/null
    false
}

read -r problem
case $problem in *'"mode":"fragile"'*)
    [ -e fail ] && echo 'out of luck' >&2 && exit 1
    [ -e crash ] && [ "$place" ] && kill -KILL $PPID && exit 1
esac
echo '{"protocol": 1}'

while read -r line; do
    seed=${line##*:}
    seed=$((${seed%?}))
    # Slow enough that tasks of a given length hold few trials.
    sleep 0.02
    if [ "$place" ]; then
        if is_held; then
            echo "held $place $PPID" >>log
            while is_held; do sleep 0.2; done
        fi
        echo "finished $place $seed" >>log
    fi
    state=
    for bit in 0 1 2 3 4 5 6 7; do state=$state${state:+,}$(((seed >> bit & 1) * 2 - 1)); done
    echo "{\"seed\": $seed, \"state\": [$state]}"
done
