# Build from the top of the repository: docker build -f deploy/Dockerfile .
FROM node:24-slim AS build
WORKDIR /src
COPY . .
RUN npm run build -- renderer service-worker server relay

# The server is one bundled file, so the image needs no node_modules.
FROM node:24-slim
WORKDIR /app
COPY --from=build /src/package.json ./
COPY --from=build /src/dist dist
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080
USER node
EXPOSE 8080
HEALTHCHECK CMD ["node", "--eval", "fetch(`http://127.0.0.1:${process.env.PORT}/healthz`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "dist/server/cli.js"]
