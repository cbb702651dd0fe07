"""The statements behind a project's rows, by which colleagues' work is merged. `Project.work` offers them."""
