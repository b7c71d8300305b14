"""A sweep's tables, figures and page, made from what MLflow holds."""
