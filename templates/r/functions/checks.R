heading <- function(text) cat("\n", text, "\n", sep = "")
note <- function(text) cat("  note  ", text, "\n", sep = "")

check <- function(holds, ...) {
  line <- sprintf(...)
  if (!isTRUE(holds)) stop("MISMATCH in the check that reads: ", line, call. = FALSE)
  cat("  ok    ", line, "\n", sep = "")
}

check_count <- function(what, found, reported) {
  check(found == reported, "%s: %.0f (reported %.0f)", what, found, reported)
}

check_value <- function(what, found, reported, tolerance = 1e-6) {
  close <- abs(found - reported) <= tolerance * (abs(reported) + 0.01)
  check(close, "%s: %.7g (reported %.7g)", what, found, reported)
}
