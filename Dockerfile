FROM node:24-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
# The image holds what the npm package holds, with the dependencies of the lock file.
RUN npm pack --loglevel=error \
 && tar -xzf switchboard-*.tgz \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
 && mv node_modules package/ \
 && ln -s switchboard.js package/bin/switchboard

FROM node:24-bookworm-slim
COPY --from=build /build/package /app
COPY scripts/docker-entrypoint.sh /app/bin/
RUN mkdir -p /data/plugins && chown -R node:node /data
ENV NODE_ENV=production PATH=/app/bin:$PATH PLUGIN_DIR=/data/plugins SWITCHBOARD_HOST=0.0.0.0 PORT=8080
USER node
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:' + process.env.PORT + '/readyz').then(({ ok }) => process.exit(ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["sh", "/app/bin/docker-entrypoint.sh"]
CMD ["start"]
