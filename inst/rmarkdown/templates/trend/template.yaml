name: S distribution report on a trend
description: The chart, estimates, checks and summary of a trend.
create_dir: false
