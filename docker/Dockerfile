# Build from the top of the checkout: docker build -f docker/Dockerfile -t lasalle .

# The full image has a C compiler for mypyc; only the installed environment leaves this stage.
FROM python:3.12-bookworm AS build
WORKDIR /src
COPY pyproject.toml setup.py constraints.txt README.md LICENSE ./
COPY config config
COPY engine engine
COPY examples examples
COPY gateway gateway
COPY lasalle lasalle
RUN python -m venv /opt/lasalle
RUN /opt/lasalle/bin/pip install --no-cache-dir --constraint constraints.txt .
RUN /opt/lasalle/bin/lasalle --version | grep -F "(compiled)"

FROM python:3.12-slim-bookworm
RUN useradd --uid 10001 --no-create-home lasalle \
    && install --directory --owner lasalle /var/lib/lasalle /run/lasalle
COPY --from=build /opt/lasalle /opt/lasalle
ENV PATH=/opt/lasalle/bin:$PATH
# Inside a container the exchange must listen on every interface, so HTTP needs a token. It is made on first
# start and kept in this file, unless LASALLE_HTTP_TOKEN gives one.
ENV LASALLE_HOST=0.0.0.0
ENV LASALLE_DATA_DIR=/var/lib/lasalle
ENV LASALLE_HTTP_TOKEN_FILE=/run/lasalle/http-token
USER 10001
WORKDIR /var/lib/lasalle
VOLUME /var/lib/lasalle
EXPOSE 9878 8080
HEALTHCHECK --interval=5s --timeout=3s --start-period=60s --retries=3 \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ.get('LASALLE_HTTP_PORT', 8080))); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["lasalle"]
CMD ["serve"]
