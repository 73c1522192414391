"""What every floor uses: errors, types, limits, time, paths and archives, and display."""
