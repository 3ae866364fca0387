import type { Fleet } from '../../src/fleet/fleet.js';
import type { Api } from '../api.js';
import { missionReply } from '../replies.js';
import * as schemas from '../schemas.js';
import type { MissionList, MissionReply } from '../wire.js';

const tags = ['missions'];
const params = schemas.MissionPath;

export function addMissionRoutes(api: Api, fleet: Fleet): void {
  api.route({
    method: 'POST',
    url: '/v1/missions',
    schema: {
      tags,
      summary: 'Create a mission',
      body: schemas.Mission,
      response: schemas.replies({ 201: schemas.Mission }),
    },
    handler({ body }, reply): MissionReply {
      const { definition } = fleet.createMission(body);
      reply.code(201).header('location', `/v1/missions/${encodeURIComponent(definition.name)}`);
      return missionReply(definition);
    },
  });

  api.route({
    method: 'GET',
    url: '/v1/missions',
    schema: { tags, summary: 'List the missions', response: schemas.replies({ 200: schemas.MissionList }) },
    handler: (): MissionList => ({ missions: fleet.missions().map(({ definition }) => missionReply(definition)) }),
  });

  api.route({
    method: 'GET',
    url: '/v1/missions/:mission',
    schema: { tags, summary: 'Read a mission', params, response: schemas.replies({ 200: schemas.Mission }) },
    handler: ({ params }): MissionReply => missionReply(fleet.mission(params.mission).definition),
  });

  api.route({
    method: 'PATCH',
    url: '/v1/missions/:mission',
    schema: {
      tags,
      summary: 'Change a running mission',
      description: "Each key replaces the mission's; null takes it back to its default.",
      params,
      body: schemas.MissionPatch,
      response: schemas.replies({ 200: schemas.Mission }),
    },
    handler({ params, body }): MissionReply {
      const mission = fleet.mission(params.mission);
      mission.patch(body);
      return missionReply(mission.definition);
    },
  });

  api.route({
    method: 'DELETE',
    url: '/v1/missions/:mission',
    schema: {
      tags,
      summary: 'Delete a mission with its vehicles and their history',
      params,
      response: schemas.replies({ 204: schemas.NoContent }),
    },
    handler({ params }, reply) {
      fleet.deleteMission(params.mission);
      return reply.code(204).send();
    },
  });
}
