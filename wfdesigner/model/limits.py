"""The largest project supported. Larger ones are refused when they are built or read."""

MAX_TURBINES = 2_000
MAX_SUBSTATIONS = 200
MAX_JUNCTIONS = 500
MAX_CABLES = 100
MAX_ZONES = 5_000
MAX_VERTICES = 500_000  # zones and boundary together
MAX_ROADS = 20_000
MAX_LINES = 2_000
MAX_LINE_VERTICES = 200_000  # roads and lines together
MAX_TERRAIN_SAMPLES = 4_000_000
MAX_PARALLEL_CIRCUITS = 4
MAX_SCENARIOS = 100
MAX_PROJECT_FILE_BYTES = 100 * 2**20
