# Set the five variables below in deploy/.env, with a password of letters and digits alone. Then:
# docker compose -f deploy/compose.yaml up -d
services:
  registry:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      TRUST_REGISTRY_PUBLIC_URL: ${PUBLIC_URL:?set it in deploy/.env}
      TRUST_REGISTRY_NAME: ${NAME:?set it in deploy/.env}
      TRUST_REGISTRY_ADMIN_TOKEN: ${ADMIN_TOKEN:?set it in deploy/.env}
      TRUST_REGISTRY_WALLET_KEY: ${WALLET_KEY:?set it in deploy/.env}
      TRUST_REGISTRY_DATABASE_URL: postgres://registry:${POSTGRES_PASSWORD:?set it in deploy/.env}@postgres/registry
      # A proxy on the host reaches the container from the network's gateway.
      TRUST_REGISTRY_TRUSTED_PROXY: 172.29.78.1
      TMPDIR: /data
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - registry:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Requests in flight get 30 seconds.
    stop_grace_period: 40s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: registry
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, registry]
      interval: 5s
      retries: 12

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.78.0/24

volumes:
  registry:
  postgres:
