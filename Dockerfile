FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/flightsift && /opt/flightsift/bin/pip install --no-cache-dir .

FROM python:3.11-slim
COPY --from=build /opt/flightsift /opt/flightsift
RUN useradd --create-home --uid 1000 flightsift && install -d -o flightsift /data
USER flightsift
ENV PATH=/opt/flightsift/bin:$PATH \
    FLIGHTSIFT_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/home/flightsift/.cache/numba \
    PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["flightsift", "serve", "--host", "0.0.0.0"]
