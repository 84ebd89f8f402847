destination: site
template:
  bootstrap: 5

reference:
- title: The distribution
  contents: [dsdist, dgsdist, sdist_properties, sdist_approx, as_distribution]
- title: Fitting
  contents: [fitsdist, fitsdist-automatic, fitsdist-data, fitsdist-dependence, fitsdist-estimators, fitsdist-methods, fitsdist-groups, update.fitsdist, plot.fitsdist, sdist_compare]
- title: Intervals and tests
  contents: [sdist_estimate, sdist_table, plot.sdist_table, sdist_tolerance, sdist_contrast, bootsdist, confint.fitsdist, plot.bootsdist, plot.sdist_contrast, gofsdist, sdist_jackknife]
- title: Trends
  contents: [sdist_trend, sdist_trend-automatic, sdist_trend-joint, predict.sdist_trend, confint.sdist_trend, drop1.sdist_trend, update.sdist_trend, plot.sdist_trend, simulate.sdist_trend, sdist_score, sdist_effects]
- title: Reports and other packages
  contents: [sdist_report, sdist-tidiers, sdist-ecosystem, sdist_start, sdist-package]
