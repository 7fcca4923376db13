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
#' `NA`, and a row absent from a regular series, are missing and not zero.
#' Those days add nothing to the likelihood. Where an agency leaves out periods
#' with no cases, set `absent = "zero"`.
#'
#' @section Cumulative totals:
#' Totals become increments, each reaching back to the previous total, so gaps
#' lose no cases. The first total is taken as the new cases of its own period if
#' it is small enough to be so: at most
#' \eqn{2m + 3\sqrt{m + 1}}{2 m + 3 sqrt(m + 1)}, where \eqn{m} is the median
#' count per period of the next three increments. A larger one is only the
#' baseline for the next. A window cut with `from`, `[` or [subset()] counts
#' from the last total before it.
#'
#' @section Negative counts and falling totals:
#' The first rule that fits is used.
#'
#' 1. **Reversal.** Within 28 reports of the fall, another report exceeds its
#'    neighbours by about the size of the fall, and the fall is more than twice
#'    their level. This is a spike that was taken back, or a dip that was
#'    restored. If the two reports are adjacent they are pooled; otherwise they
#'    share their sum.
#' 2. **Small correction.** The fall is pooled with the fewest earlier reports,
#'    at most six, that hold three times its size. This is not done in a run of
#'    falls, or after the last case, where the pool would read as a decline.
#' 3. **Any other.** Pooling would flatten the wave, so the fall is taken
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
#' week after week are judged together. Where counts are at least 20, zeros that
#' chance cannot explain and that no later report makes up for are taken as
#' missing. So are the zeros that end a series, if it had a catch-up in the five
#' weeks before. These rules skip any last reports that are at most 90%
#' complete.
#'
#' A report that follows missing days is taken to cover them too, if its size
#' makes that far likelier, or if the series' other such reports do. That is how
#' a daily series that ends in a few weekly totals is read.
#'
#' These rules are cautious, because repairing real zeros would understate the
#' noise. At a few cases a day they find almost nothing.
#' `vignette("rt-methods")` measures how often they act.
#'
#' @section What is not repaired:
#' A backlog that is reported at once and never taken back looks like real
#' cases. [fit_rt()] gives it little weight. For other fits, set it to `NA`, or
#' cut it out with `from` and `to`.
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

#' Unfinished reports
#'
#' The newest counts are usually too low, because their period has not ended or
#' their cases have not all been reported. Taken as they are, they read as a
#' fall. A cases object keeps the counts as reported and records what is
#' unfinished, and fits and forecasts allow for it.
#'
#' @section Short periods:
#' A last week or month that the data only partly cover is a shorter interval,
#' whose length is in the column `days`. The data end on the day of a line
#' list's last case (or at `to`, if that is later), on the last report date in
#' `as_of`, or on the last day in a column of period ends. In any other table of
#' counts nothing shows that the last period is short: give `complete`.
#'
#' @section Known shares:
#' `complete = c(0.9, 0.5)` says that the last two reports hold 90% and 50% of
#' their cases. The shares belong to the last rows of the data as given, and
#' stay with those rows if `to` cuts them off. For cumulative counts they are
#' shares of each report's new cases. A share of 0 makes a report missing.
#'
#' @section Versions:
#' `as_of` names the column that says when each count was published. It is found
#' without being named if it is called something like `report_date` and times
#' repeat. The rows may be whole snapshots or only the changes: a version stands
#' until the next, and an empty one withdraws the count. They may also be a line
#' list with a date of report, or the cases that each report date added. That is
#' assumed if the values for one time often fall from one report date to the
#' next, and by a tenth on average.
#'
#' The latest versions become the counts. `as_cases(cases, as_of = date)` gives
#' the cases as they stood on an earlier day, and uses nothing published later.
#'
#' @section Estimated shares:
#' With versions, the shares are estimated unless `complete` is given;
#' `complete = 1` takes every report as final. They come from the model of delay
#' behind [nowcast_cases()], which `vignette("nowcasts")` defines. `complete_sd`
#' is the standard deviation of the log of a share, beyond counting noise. A
#' share is above 1 where revisions tend to be down, and below 1 on old reports
#' too where some cases never get a date of onset.
#'
#' @examples
#' as_cases(c(120, 150, 170, 110), complete = c(0.9, 0.5))
#'
#' versions <- data.frame(
#'   date = as.Date("2024-03-01") + c(0, 0, 0, 1, 1, 2),
#'   report_date = as.Date("2024-03-01") + c(0, 1, 2, 1, 2, 2),
#'   cases = c(50, 80, 100, 70, 120, 75)
#' )
#' cases <- as_cases(versions, as_of = "report_date")
#' cases
#' as_cases(cases, as_of = "2024-03-02")
#' @name unfinished_reports
NULL
