"""The words that every other folder uses: objectives, steps, traces, statuses and input checks."""
