"""What every command does around its task: the command line, jobs and how they end."""
