FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
COPY src src
COPY client client
COPY web web
RUN npm ci --ignore-scripts && npm run build
# The optional packages are the embedded Postgres, which a container doesn't use.
RUN npm prune --omit=dev --omit=optional --ignore-scripts

FROM node:20-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/lib lib
COPY package.json schema.graphql ./
COPY bin bin
COPY db db
USER node
EXPOSE 4350
ENTRYPOINT ["node", "bin/waybill.js"]
CMD ["--help"]
