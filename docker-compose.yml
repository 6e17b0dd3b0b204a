# Copy .env.example to .env, then: docker compose up --build --detach
x-labuncert: &labuncert
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes:
    - data:/data # the generated secret key, which all services thus share, and backups
  environment:
    DATABASE_URL: postgres://labuncert@postgres:5432/labuncert
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env} # apart from the URL, so that it needs no escaping
    REDIS_URL: redis://redis:6379/0
    LABUNCERT_URL: ${LABUNCERT_URL:?set it in .env}
    LABUNCERT_LOG_FORMAT: json
    # Passed on only where .env sets them.
    LABUNCERT_ALLOWED_HOSTS:
    LABUNCERT_EMAIL_FROM:
    LABUNCERT_EMAIL_URL:
    LABUNCERT_JOB_SILENCE_SECONDS:
    LABUNCERT_PDF_MEGABYTES:
    LABUNCERT_PDF_SECONDS:
    LABUNCERT_RATE_LIMIT:
    LABUNCERT_SESSION_HOURS:
    LABUNCERT_TIME_ZONE:
  depends_on:
    prepare: { condition: service_completed_successfully }
    redis: { condition: service_healthy }
  logging: &logging
    driver: json-file
    options: { max-size: 20m, max-file: "5" }

x-checked: &checked
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 30s

services:
  # Runs once before the others: backs up, migrates, and prints the first-start link.
  prepare:
    <<: *labuncert
    command: [labuncert, prepare]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *labuncert
    command: [gunicorn, --config, "python:labuncert.gunicorn_config", --bind, "0.0.0.0:8000"]
    ports:
      - ${LABUNCERT_LISTEN:-127.0.0.1:8000}:8000
    healthcheck:
      <<: *checked
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); assert c.getresponse().status == 200

  worker:
    <<: *labuncert
    command: [labuncert, worker, --alive-file, worker-alive]
    healthcheck:
      <<: *checked
      test: [CMD-SHELL, "find worker-alive -mmin -2 | grep -q ."]

  beat:
    <<: *labuncert
    command: [labuncert, beat, --alive-file, beat-alive]
    healthcheck:
      <<: *checked
      test: [CMD-SHELL, "find beat-alive -mmin -2 | grep -q ."]

  postgres:
    image: postgres:17-bookworm
    user: postgres
    restart: unless-stopped
    logging: *logging
    environment:
      POSTGRES_USER: labuncert
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *checked
      # Over TCP, as the server that sets up a new volume listens on a socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, labuncert]

  redis:
    image: redis:7-bookworm
    user: redis
    restart: unless-stopped
    logging: *logging
    volumes:
      - redis:/data
    healthcheck:
      <<: *checked
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]

volumes:
  data:
  postgres:
  redis:
