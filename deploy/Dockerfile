# From the repository's root: docker build --file deploy/Dockerfile --tag cyclenote .
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/cyclenote \
    && /opt/cyclenote/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
RUN groupadd --gid 10001 cyclenote \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin cyclenote \
    && install -d -o 10001 -g 10001 -m 700 /study
COPY --from=build /opt/cyclenote /opt/cyclenote
ENV PATH="/opt/cyclenote/bin:$PATH" PYTHONUNBUFFERED=1 MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
WORKDIR /study
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8080/healthz', timeout=5)"]
ENTRYPOINT ["cyclenote"]
CMD ["run", "/study", "--host", "0.0.0.0"]
