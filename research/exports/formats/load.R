# Loads this export's tables with the right types. It needs no package:
#   source("load.R", chdir = TRUE)
# Then, for example:
#   lme4::lmer($outcome ~ study_day + (1 | participant), data = daily)
# codebook.csv explains every column. Times ending in _local show her own clock, though R labels them UTC.

export_folder <- local({
  script <- sub("^--file=", "", grep("^--file=.*load[.]R$", commandArgs(), value = TRUE))
  sourced <- unlist(lapply(sys.frames(), function(frame) if (is.character(frame$ofile)) frame$ofile))
  folders <- c(dirname(c(rev(sourced), gsub("~+~", " ", script, fixed = TRUE))), ".")
  c(folders[file.exists(file.path(folders, "responses.csv"))], ".")[1]
})

read_export <- function(table, kinds) {
  classes <- c(name = "character", text = "character", integer = "integer", number = "numeric",
               boolean = "logical", date = "character", utc = "character", local = "character")
  data <- read.csv(file.path(export_folder, paste0(table, ".csv")), colClasses = unname(classes[kinds]),
                   na.strings = "", encoding = "UTF-8", check.names = FALSE)
  names(data)[1] <- "participant" # drops a byte-order mark
  for (i in seq_along(kinds)) {
    data[[i]] <- switch(kinds[i],
      name = factor(data[[i]]),
      text = sub("^'", "", data[[i]]), # an apostrophe keeps spreadsheets from running text as a formula
      date = as.Date(data[[i]], format = "%Y-%m-%d"),
      utc = ,
      local = as.POSIXct(data[[i]], format = "%Y-%m-%d %H:%M:%S", tz = "UTC"),
      data[[i]]
    )
  }
  data
}

$tables
