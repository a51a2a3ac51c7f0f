# Usage: Rscript surveillance.R METHOD COUNTS.csv JUDGED OUT.csv, with a column of weekly counts for each series.
suppressMessages(library(surveillance))
arguments <- commandArgs(trailingOnly = TRUE)
method <- arguments[1]
counts <- as.matrix(read.csv(arguments[2], header = FALSE))
judged <- tail(seq_len(nrow(counts)), as.integer(arguments[3]))

judge <- function(column) {
  series <- sts(counts[, column], frequency = 52)
  started <- proc.time()
  result <- if (method == "farrington") {
    farringtonFlexible(series, list(
      range = judged, noPeriods = 10, b = 5, w = 3, weightsThreshold = 2.58, pastWeeksNotIncluded = 26,
      pThresholdTrend = 1, thresholdMethod = "nbPlugin", alpha = 0.01, limit54 = c(0, 4), glmWarnings = FALSE
    ))
  } else {
    earsC(series, list(range = judged, method = toupper(sub("ears-", "", method)), alpha = 0.001))
  }
  seconds <- sum((proc.time() - started)[1:2]) / length(judged)
  reported <- function(name) if (is.null(result@control[[name]])) NA else c(result@control[[name]])
  data.frame(
    alarm = c(alarms(result)), upper = c(upperbound(result)), expected = reported("expected"),
    dispersion = reported("phiVector"), trend = reported("trendVector"), seconds = seconds
  )
}
write.csv(do.call(rbind, lapply(seq_len(ncol(counts)), judge)), arguments[4], row.names = FALSE)
