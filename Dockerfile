FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build

FROM node:24-slim
WORKDIR /app
# Owned by root, so that the app cannot change its own code.
COPY --from=build /app/dist/app ./
USER 1000
EXPOSE 8080
CMD ["node", "--max-semi-space-size=16", "server.js"]
