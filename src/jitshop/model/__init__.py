"""Problems, calendars, schedules, results and the checker, in exact arithmetic."""
