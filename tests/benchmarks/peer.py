"""What peer.R does, for statspai. It runs in statspai's own environment."""

import sys
import time

import pandas as pd
import statspai

frame = pd.read_csv(sys.argv[1])
regressors = sys.argv[2].partition(" ~ ")[2].split(" + ")
for _ in sys.stdin:
    start = time.perf_counter()
    fit = statspai.xtpcse(frame, y="y", x=regressors, id="unit", time="time", pairwise=True)
    se = fit.std_errors
    print(time.perf_counter() - start, *se[regressors], flush=True)
