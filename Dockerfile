FROM node:20.20.2-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm ci --omit=dev --ignore-scripts

FROM node:20.20.2-bookworm-slim
# Git and ssh fetch modules, and providers verify their clouds with the system's certificates.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git openssh-client tini \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /build/package.json /opt/furrow/
COPY --from=build /build/node_modules /opt/furrow/node_modules
COPY --from=build /build/dist /opt/furrow/dist
RUN ln -s /opt/furrow/dist/cli.js /usr/local/bin/furrow \
  && install -d -o 1000 -g 1000 -m 700 /var/lib/furrow /run/furrow

# The base image's user "node", by number so that Kubernetes can tell that it is not root.
USER 1000:1000
ENV FURROW_HOME=/var/lib/furrow FURROW_ADDR=unix:/run/furrow/furrow.sock
WORKDIR /var/lib/furrow
VOLUME /var/lib/furrow
HEALTHCHECK --interval=30s --timeout=10s --start-period=15s CMD furrow daemon status || exit 1
# Tini reaps the processes that providers and provisioners leave behind, and passes signals on.
ENTRYPOINT ["tini", "--", "furrow"]
CMD ["serve", "-listen=unix:/run/furrow/furrow.sock"]
