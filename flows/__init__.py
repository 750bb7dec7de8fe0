"""What is run: the Prefect flows, and the command line that starts them."""

import gc
import os

# Prefect and Great Expectations read these on import. Without them, both report usage.
os.environ.update(
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    GX_ANALYTICS_ENABLED="false",
)
# Tasks already run side by side, and a sum split over threads would depend on the number of cores.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")
# Importing Prefect and pandas makes a million objects that all stay. By default, a fifth of that time goes to
# looking for garbage among them.
gc.set_threshold(500_000, 20, 20)
