#' How reporting faults are handled
#'
#' A cases object keeps what was reported. Before a fit, its rows become counts
#' over intervals of time, and the rules below deal with faults of reporting.
#' The fit says what was done, and so do `print()` and `plot()` of the cases.
#'
#' The likelihood takes intervals of any length, so the usual repair is to pool
#' neighbouring reports into one interval, which invents nothing. Whole numbers
#' stay whole. The total is preserved, except by a correction larger than all
#' the cases in the data, which is left out.
#'
#' @section Missing reports:
#' `NA`, and a row absent from a regular series, are missing and never zero.
#' Those days add nothing to the likelihood.
#'
#' @section Cumulative totals:
#' Totals become increments, each reaching back to the previous total, so gaps
#' lose no cases. The first total counts as the cases of its own period if it is
#' at most \eqn{2m + 3\sqrt{m + 1}}{2 m + 3 sqrt(m + 1)}, where \eqn{m} is the
#' median count per period of the next three increments. Otherwise it is only a
#' baseline. A window cut with `from`, `[` or [subset()] counts from the last
#' total before it.
#'
#' @section Negative counts and falling totals:
#' The first rule that fits is used.
#'
#' 1. **Reversal.** A report within 28 of the fall exceeds its neighbours by
#'    about the size of the fall, and the fall is more than twice their level.
#'    This is a spike that was taken back, or a dip that was restored. If the
#'    two reports are adjacent they are pooled; otherwise they share their sum.
#' 2. **Small correction.** The fall is pooled with the fewest earlier reports,
#'    at most six, that hold three times its size.
#' 3. **Large correction.** Pooling would flatten the wave, so the fall is taken
#'    out of all earlier reports in proportion to their counts, and its own
#'    period becomes missing. If it exceeds half of their sum, it is taken out
#'    of later reports too, so that the start of the wave is not erased.
#'
#' A negative prevalence is missing. No other rule applies to prevalence.
#'
#' @section Days with no report:
#' Zeros are pooled with the report after them when that report is large enough
#' to hold their cases, and the zeros are far too many for chance. Chance is
#' judged by a negative binomial distribution with the level of the nearby
#' reports and more than their scatter. Zeros that fall on the same weekdays
#' week after week are judged together. Impossible zeros with no catch-up, among
#' counts of at least 20, are taken as missing.
#'
#' A report after missing days is stretched back over them when it is far
#' likelier to hold their cases than not, by itself or as a habit of the series.
#'
#' These rules are cautious, because repairing real zeros would understate the
#' noise. `inst/bench/faults.R` measures how often they fire, on waves of 120
#' days with peaks from 1 to 100,000 and noise from Poisson to a negative
#' binomial of size 0.1, with and without weekday effects. They changed none of
#' 54,000 complete honest series, and 0.1% of those with a fifth of the days
#' missing (1% in the worst setting). At size 10 and a peak of 100 a day, they
#' found unreported weekends in every series, a lone zero at the peak in 88%,
#' and a lone catch-up after three missing days in 54%. At a peak of 5 a day
#' they find almost nothing.
#'
#' @section What is not repaired:
#' A backlog that is reported at once and never taken back looks like real
#' cases. Set it to `NA`, or cut it out with `from` and `to`.
#'
#' Rates, averages and scaled counts carry no information about their own noise.
#' The count families refuse values that are not whole numbers, and warn when
#' all are multiples of one number.
#'
#' @examples
#' # A total that was entered twice over, and taken back the next day.
#' totals <- c(10500, 10750, 10980, 11206, 22326, 11647, 11850, 12040)
#' as_cases(totals, type = "cumulative")
#'
#' # No reports at weekends.
#' as_cases(c(
#'   210, 230, 220, 260, 250, 0, 0, 840, 300, 290, 330, 310, 0, 0, 1010, 350
#' ))
#' @name reporting_faults
NULL
