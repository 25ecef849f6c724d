# From the repository's root: docker build -f deploy/Dockerfile -t trust-registry .
# The full image has the compiler that SQLite needs if its prebuilt module cannot be fetched.
FROM node:22-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json package.json
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/assets assets
COPY --from=build /app/governance governance
RUN chmod +x dist/src/cli/main.js && ln -s /app/dist/src/cli/main.js /usr/local/bin/trust-registry
RUN install -d -m 700 -o 1000 -g 1000 /data
ENV TRUST_REGISTRY_DATA_DIR=/data TRUST_REGISTRY_HOST=0.0.0.0 TRUST_REGISTRY_PORT=3000
USER 1000:1000
VOLUME /data
EXPOSE 3000
HEALTHCHECK --start-period=60s CMD node -e "fetch('http://127.0.0.1:' + process.env.TRUST_REGISTRY_PORT + '/health/ready').then((reply) => process.exit(reply.ok ? 0 : 1))"
ENTRYPOINT ["trust-registry"]
CMD ["serve"]
