"""The console and the API as one web application."""

from fastapi import FastAPI

from scheduler.study import Study


def create_app(study: Study) -> FastAPI:
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    app.state.study = study
    return app
