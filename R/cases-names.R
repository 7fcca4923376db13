# What a column's name says that it holds, in the languages of `month_patterns`.

#' Text in lower case, in every locale alike; Turkish would give I no dot
#' @param text Character vector.
#' @noRd
fold_case <- function(text) {
  tolower(chartr(
    "A-Z\u00c0-\u00d6\u00d8-\u00de\u0130\u0131",
    "a-z\u00e0-\u00f6\u00f8-\u00feii", as_utf8(as.character(text))
  ))
}

#' Make a function of names remember its latest answers
#'
#' One reading asks some hundred questions of the same few names, and each
#' would compile its regular expression again.
#' @param f Function of a character vector, with one value for each element.
#' @noRd
remembering <- function(f) {
  force(f)
  seen <- character()
  answers <- NULL
  function(names) {
    names <- as.character(names)
    at <- match(names, seen)
    if (!anyNA(at) && !is.null(answers)) {
      return(answers[at])
    }
    values <- f(names)
    new <- which(is.na(at))
    if (length(new) <= 50) {
      kept <- seq_len(min(length(seen), 100))
      seen <<- c(names[new], seen[kept])
      answers <<- c(values[new], answers[kept])
    }
    values
  }
}

#' Names as lower-case words: "casosNovos" and "CASOS_NOVOS" become the same
#' @param names Character vector.
#' @noRd
name_words <- remembering(function(names) {
  names <- gsub("(\\p{Ll})(\\p{Lu})", "\\1 \\2", squish(names), perl = TRUE)
  trimws(gsub("[^\\p{L}\\p{N}]+", " ", fold_case(names), perl = TRUE))
})

#' Make a test of whether names hold one of some words
#' @param ... Strings: regular expressions for whole words.
#' @noRd
name_test <- function(...) {
  pattern <- paste0("(^| )(", paste(c(...), collapse = "|"), ")( |$)")
  remembering(function(names) grepl(pattern, name_words(names), perl = TRUE))
}

# The words for each unit of time. A name takes the first unit that it matches,
# so that "week of year" is a week.
unit_words <- vapply(list(
  weekday = c(
    "week ?day", "day ?of ?(?:the )?week", "dow", "wochentag", "weekdag",
    "(?:d[i\u00ed]a|jour|giorno)(?: d\\w+)?(?: la)? se(?:ma|tti)\\w+"
  ),
  yday = c("day ?of ?(?:the )?year", "doy", "yday", "julian(?: day)?"),
  day = c(
    "days?", "dayofmonth", "tage?", "d[i\u00ed]as?", "jours?", "giorn[oi]",
    "dag(?:en)?", "dd"
  ),
  fortnight = c("fortnights?", "biweeks?", "quincenas?"),
  week = c(
    "[a-z]*(?:week|woche|wk)[sn]?(?:ofyear|n[or]|num(?:[bm]er)?)?", "kw", "se",
    "sem", "semanas?(?:epi[a-z]*)?", "semaines?", "settiman[ae]", "woy",
    "u[kg]e", "vecka", "\u7b2c?[\u5468\u9031]", "\uc8fc"
  ),
  month = c(
    "[a-z]*(?:month|monat|maand)[se]?(?:ofyear|n[or]|num(?:[bm]er)?)?", "mm",
    "m[e\u00ea]s(?:es)?", "mois", "mes[ei]", "m\u00e5n(?:ed|ad)",
    "\u6708\u4efd?", "\uc6d4"
  ),
  quarter = c(
    "[a-z]*quarters?", "qtr", "q", "quartal", "trimestre", "kwartaal"
  ),
  season = c("[a-z]*(?:season|saison|seizoen)", "temporada", "stagione"),
  year = c(
    "[a-z]*(?:year|jahr|jaar)[se]?", "yr", "yyyy", "a[n\u00f1]n?os?", "anio",
    "ann[e\u00e9]es?", "^an$", "\u00e5r", "\u5e74\u4efd?", "\ub144"
  ),
  hour = c("hours?", "hr", "stunden?", "horas?", "heures?", "ora", "uur")
), paste, "", collapse = "|")

#' The unit of time that each name speaks of, or `NA`
#' @inheritParams name_words
#' @noRd
name_unit <- remembering(function(names) {
  words <- name_words(names)
  units <- rep(NA_character_, length(words))
  for (unit in rev(names(unit_words))) {
    pattern <- paste0("(^| )(", unit_words[[unit]], ")( |$)")
    units[grepl(pattern, words, perl = TRUE)] <- unit
  }
  units
})

#' Has each name a digit or a month's name, as any time in a header has?
#' @inheritParams name_words
#' @noRd
may_name_time <- remembering(function(names) {
  pattern <- paste0("\\p{N}|(^| )(", paste(month_patterns, collapse = "|"), ")")
  grepl(pattern, name_words(names), perl = TRUE)
})

#' Is each name two unknown words about a slash, as in the corner of a grid?
#' @inheritParams name_words
#' @noRd
is_corner_name <- remembering(function(names) {
  grepl("^\\p{L}+ ?[/\\\\\uff0f] ?\\p{L}+$", squish(names), perl = TRUE) &
    is.na(name_unit(names))
})

is_time_name <- name_test(
  "\\w*(date|datum)", "dat[ao]", "fecha", "times?", "timestamp", "^t$", "onset",
  "days?", "tag", "d[i\u00ed]a", "jour", "\\w*(week|woche)s?", "semana"
)
is_period_name <- name_test(
  "p[e\u00e9]riod[eo]?", "per\u00edodo", "zeit(raum|punkt)?", "tijd", "temps",
  "tempo", "tiempo"
)
is_end_name <- name_test(
  "end(e|ing|ed|s)?", "(week|month|period)end(ing)?(date)?", "e(nd)? ?date",
  "^(to|we|until|bis|hasta)$", "(date|week) to", "w e", "fi[nm]", "fine",
  "\\w*ende", "enddatum", "eind\\w*"
)
is_release_name <- name_test(
  "as ?of", "issued?", "version", "vintage", "snapshot", "releas\\w*",
  "publi\\w*", "report(ed|ing)?( ?date)?", "\\w*stand", "updated?",
  "extract\\w*"
)
# Narrower, since the date of a patient's release is no date of report.
is_report_name <- name_test(
  "as ?of", "(date)?report(ed|ing|s)?(date)?", "rep", "notif\\w*", "melde\\w*",
  "d[e\u00e9]clar\\w*", "received", "entered"
)
is_lag_name <- name_test(
  "delays?", "lags?", "\\w*verzug", "d[e\u00e9]lai", "retraso", "atraso",
  "ritardo", "vertraging"
)
# A lag that is plainly of reporting, and not such as "delay to admission".
is_delay_name <- remembering(function(names) {
  plain <- "\\b(report\\w*|notif\\w*|in|days?|weeks?|months?)\\b"
  is_lag_name(names) & !grepl("\\w +\\w", gsub(plain, "", name_words(names)))
})
is_unknown_name <- name_test(
  "unknown", "undated", "missing", "blank", "not (stated|known)", "unspecified",
  "unbekannt", "inconnue?", "desconocid[oa]", "ign(orad[oa])?", "branco",
  "sconosciut[oa]", "onbekend", "sin fecha", "sem data"
)
is_duration_name <- name_test(
  "age[ds]?", "alter\\w*", "edad", "idade", "leeftijd", "birth", "born",
  "delays?", "stay", "duration", "lags?"
)
is_case_name <- name_test(
  "\\w*cases?", "counts?", "\\w*confirm\\w*", "inciden\\w*", "prevalence",
  "infect\\w*", "positiv\\w*", "\\w*f(\u00e4|ae)lle", "fall(zahl)?",
  "cas[oi]s?", "^(cas|n|i|y|value)$"
)
is_other_measure <- name_test(
  "\\w*deaths?", "deceased", "recover\\w*", "tests?", "tested", "hospital\\w*",
  "todes\\w*", "obitos", "avg", "average", "rate", "per", "percent"
)
is_concentration_name <- name_test(
  "[ck]on[cz]entr\\w*", "conc", "copies", "gc", "\\w*load", "viruslast", "rna",
  "wastewater", "sewage", "abwasser"
)
is_label_name <- name_test(
  "\\w?id", "code\\d?", "fips", "zip", "age\\d*", "lat(itude)?", "index",
  "lon(g|gitude)?", "pop\\w*", "^(case|row|patient) (no|nr|number)$"
)
is_id_name <- name_test("id$", "^(case|patient)( no| nr| number)?$")
is_index_name <- name_test("^(x|v?\\d*|index|row|no|nr|unnamed 0)$")
is_total_name <- name_test(
  "^(grand |sub)?(totals?|totale|totaal|sum|summe|overall)", "\\w*gesamt",
  "^all[e]?$", "^all (ages|regions|groups)", "^(todos|tous|both)"
)
is_cumulative_name <- name_test(
  "a?c?[ck]umul\\w*", "[ck]um", "cumsum", "tot(al)?e?", "sum"
)
