name: S distribution report on groups
description: Fits, intervals, differences and plots for several groups.
create_dir: false
