# Times psych and lavaan for benchmarks/factor_models.py, which passes: answers.csv, a lavaan model, the
# number of factors, and the repeats. Prints a line per analysis: name, median seconds, a figure to compare.
suppressMessages({
  library(psych)
  library(lavaan)
})
arguments <- commandArgs(trailingOnly = TRUE)
answers <- read.csv(arguments[1])
model <- arguments[2]
factors <- as.integer(arguments[3])
repeats <- as.integer(arguments[4])

timed <- function(name, analysis) {
  figure <- analysis()
  seconds <- replicate(repeats, {
    start <- Sys.time()
    analysis()
    as.numeric(Sys.time() - start, units = "secs")
  })
  cat(name, median(seconds), format(figure, digits = 12), "\n")
}

confirmatory <- function(estimator) {
  fit <- cfa(model, answers, std.lv = TRUE, estimator = estimator, se = if (estimator == "ML") "standard" else "none")
  parameterEstimates(fit, standardized = TRUE)
  fitMeasures(fit)[["chisq"]]
}

timed("components", function() sum(principal(answers, factors, rotate = "varimax", scores = FALSE)$communality))
timed("axes", function() sum(fa(answers, factors, fm = "pa", rotate = "promax", scores = "none")$communality))
timed("ml", function() confirmatory("ML"))
timed("uls", function() confirmatory("ULS"))
