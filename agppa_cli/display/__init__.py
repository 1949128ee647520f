"""What a person sees: progress, summaries and plots."""
