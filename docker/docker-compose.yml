# An exchange with a live market on it: docker compose -f docker/docker-compose.yml up --build
# The HTTP token:  docker compose -f docker/docker-compose.yml exec exchange cat /run/lasalle/http-token
# To choose the token or the host's ports, set LASALLE_HTTP_TOKEN, LASALLE_FIX_PORT or LASALLE_HTTP_PORT.
# The project's name is in .env beside this file, since docker-compose 1 refuses a `name` here.

x-lasalle: &lasalle
  build:
    context: ..
    dockerfile: docker/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  exchange:
    <<: *lasalle
    command: [serve]
    environment:  # Each is passed on if it is set. The image fixes the host, the ports and the folders.
      LASALLE_HTTP_TOKEN: ${LASALLE_HTTP_TOKEN:-}
      LASALLE_CLOCK:
      LASALLE_CONFIG:
      LASALLE_IN_MEMORY:
      LASALLE_LOG_FORMAT:
      LASALLE_LOG_LEVEL:
      LASALLE_LOG_MESSAGES:
      LASALLE_MARKET: ${LASALLE_MARKET-SPY=500}  # SYMBOL=PRICE, with spaces between several; empty for none
      LASALLE_SEED:
      LASALLE_START:
      LASALLE_STRICT:
    ports:
      - "127.0.0.1:${LASALLE_FIX_PORT:-9878}:9878"
      - "127.0.0.1:${LASALLE_HTTP_PORT:-8080}:8080"
    volumes:
      - data:/var/lib/lasalle
      - token:/run/lasalle
    stop_grace_period: 60s  # time to log clients out and write a snapshot

  traders:  # They start the demo's markets in the exchange, and stage each rule there.
    <<: *lasalle
    command: [demo, --join, exchange]
    environment:
      LASALLE_HTTP_TOKEN: ${LASALLE_HTTP_TOKEN:-}
      LASALLE_SEED:
    volumes:
      - token:/run/lasalle:ro
    healthcheck:
      disable: true
    depends_on:
      exchange:
        condition: service_healthy

volumes:
  data:
  token:
