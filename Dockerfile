FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
# uv can ask for the CPU build of torch, which spares several GB of CUDA libraries.
RUN pip install --no-cache-dir uv \
    && python -m venv /opt/flightsift \
    && uv pip install --no-cache --compile-bytecode --python /opt/flightsift --torch-backend cpu ".[s3]"

FROM python:3.11-slim
COPY --from=build /opt/flightsift /opt/flightsift
# rasterio's wheel needs this library, which the slim image lacks.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 1000 flightsift && install -d -o flightsift /data
USER flightsift
WORKDIR /data
ENV PATH=/opt/flightsift/bin:$PATH \
    FLIGHTSIFT_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/home/flightsift/.cache/numba \
    PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["flightsift", "serve", "--host", "0.0.0.0"]
