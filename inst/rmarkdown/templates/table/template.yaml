name: S distribution report on a table
description: Estimates with limits for many columns and groups.
create_dir: false
