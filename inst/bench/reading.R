# Time and memory of reading, with times as the processor's.
#
# 1. The US county file and a line list, each at one and ten times its size.
#    The peer is data.table, which checks nothing. It fails if ten times the
#    rows cost over 15 times as much for the file, or 12 for the line list.
# 2. A data frame of 100 dates and cases, against a default fit of them.
#
#   SIRPARS_DATA_DIR=<folder> Rscript inst/bench/reading.R

library(sirpars)
data.table::setDTthreads(1)
set.seed(1)

write_table <- function(table) {
  file <- tempfile(fileext = ".csv")
  data.table::fwrite(table, file)
  file
}

counties <- data.table::fread(file = file.path(
  Sys.getenv("SIRPARS_DATA_DIR"), "jhu-confirmed-us-counties.csv"
))

# Each county repeated under new identifiers.
write_counties <- function(copies) {
  table <- counties[rep(seq_len(nrow(counties)), copies), ]
  table$UID <- seq_len(nrow(table))
  write_table(table)
}

# A year of cases, of which a tenth have no onset.
write_line_list <- function(copies) {
  rows <- 1e5 * copies
  onset <- as.Date("2024-01-01") + sample(0:364, rows, TRUE)
  report <- onset + floor(stats::rgamma(rows, 2, scale = 3))
  onset[stats::runif(rows) < 0.1] <- NA
  table <- data.frame(
    id = seq_len(rows), onset_date = onset, report_date = report,
    age = sample(90, rows, TRUE), sex = sample(c("f", "m"), rows, TRUE)
  )
  write_table(table[report <= "2024-12-30", ])
}

# Each in a fresh process: the best of three times, and R's peak memory in MB.
measure <- function(file, arguments, peer) {
  on.exit(unlink(file))
  callr::r(function(file, arguments, peer) {
    data.table::setDTthreads(1)
    seconds <- function(f) min(replicate(3, system.time(f())[["user.self"]]))
    read <- function() {
      suppressMessages(do.call(sirpars::read_cases, c(file, arguments)))
    }
    loadNamespace("sirpars")
    before <- sum(gc(reset = TRUE)[, 2])
    read()
    memory <- gc()
    c(
      peak_mb = sum(memory[, ncol(memory)]) - before, read_s = seconds(read),
      peer_s = seconds(function() peer(data.table::fread(file = file)))
    )
  }, list(file, arguments, peer))
}

# Prints the costs, and gives the larger of their two ratios.
growth <- function(title, write, arguments, peer) {
  results <- t(sapply(c(once = 1, tenfold = 10), function(copies) {
    measure(write(copies), arguments, peer)
  }))
  results <- cbind(results, to_peer = results[, "read_s"] / results[, "peer_s"])
  ratio <- results[2, ] / results[1, ]
  cat(title, "\n")
  print(signif(rbind(results, ratio), 3))
  max(ratio[c("peak_mb", "read_s")])
}

wide <- growth(
  "US counties", write_counties, list(by = "UID", type = "cumulative"),
  function(table) data.table::melt(table, id.vars = 1:11)
)
listed <- growth(
  "A line list of 100,000 cases", write_line_list, list(),
  function(table) table(table$onset_date, table$report_date)
)

milliseconds <- function(f, times) {
  for (i in 1:3) f()
  1000 * system.time(for (i in seq_len(times)) f())[["user.self"]] / times
}
frame <- data.frame(
  date = as.Date("2024-01-01") + 0:99,
  cases = stats::rpois(100, 1e4 * stats::dnorm(1:100, 50, 12))
)
cases <- suppressMessages(as_cases(frame))
cat("Milliseconds for 100 days\n")
print(signif(c(
  as_cases = milliseconds(function() suppressMessages(as_cases(frame)), 2000),
  fit_sir = milliseconds(function() fit_sir(cases, threads = 1), 50)
), 2))

if (wide > 15 || listed > 12) quit(status = 1)
