"""The OpenAPI document, and Swagger UI served from this host."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from flightsift.server.api import PREFIX
from flightsift_frontend.rendering import render

router = APIRouter(prefix=PREFIX)


@router.get("/openapi.json")
def openapi(request: Request) -> Response:
    """Return the OpenAPI document."""
    return JSONResponse(request.app.openapi())


@router.get("/docs")
def docs(request: Request) -> Response:
    """Show the API's documentation in Swagger UI."""
    return render(request, "core/api_docs.html")
