"""What every computation runs on: clocks, cancellation, threads and compilation."""
