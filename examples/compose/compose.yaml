# Three daemons on one PostgreSQL. Run ./make-secrets.sh first: see docs/deploying.md.

x-furrow: &furrow
  build: ../..
  command: [serve, -config=/etc/furrow/furrow.hcl]
  env_file: secrets/store.env
  volumes:
    - ./furrow.hcl:/etc/furrow/furrow.hcl:ro
    - ./secrets/daemon:/etc/furrow/secrets:ro
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped
  # A daemon that is stopped lets its runs finish.
  stop_grace_period: 1h
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s

services:
  furrow-1:
    <<: *furrow
    ports: ["127.0.0.1:7441:7443"]
  furrow-2:
    <<: *furrow
    ports: ["127.0.0.1:7442:7443"]
  furrow-3:
    <<: *furrow
    ports: ["127.0.0.1:7443:7443"]

  postgres:
    image: postgres:15
    env_file: secrets/postgres.env
    environment:
      POSTGRES_USER: furrow
    volumes:
      - store:/var/lib/postgresql/data
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=furrow]
      interval: 5s

volumes:
  store:
