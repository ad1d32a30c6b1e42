# From the root of the checkout: docker build -f deploy/Dockerfile -t retour:0.1.0 .

# The full image has a C compiler, for any dependency that has no wheel for the platform.
FROM python:3.12-bookworm AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY cli cli
COPY deploy deploy
COPY files files
COPY models models
COPY planner planner
COPY streams streams
# --build-arg EXTRAS=[streets] adds the router.
ARG EXTRAS=
RUN python -m venv /opt/retour/venv \
 && /opt/retour/venv/bin/pip install --no-cache-dir --constraint constraints.txt ".$EXTRAS"

FROM python:3.12-slim-bookworm
COPY --from=build /opt/retour/venv /opt/retour/venv
# numba keys its cache on the CPU's name. With "generic", kernels compiled here load on any node.
ENV PATH=/opt/retour/venv/bin:$PATH \
    RETOUR_CACHE_DIR=/opt/retour/cache \
    NUMBA_CPU_NAME=generic \
    OPENBLAS_NUM_THREADS=1 \
    PYTHONUNBUFFERED=1
RUN retour compile
RUN useradd --uid 10001 --no-create-home --home-dir /tmp retour
USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["retour"]
CMD ["worker"]
